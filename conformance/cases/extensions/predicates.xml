<!-- Predicates for comparing, negating and paging. -->
<cases point="Extensions" section="2.2.11" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Less_predicate">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Property_value</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Value_name</Attribute_name>
          <Attribute_value>temperature limit</Attribute_value>
        </Predicate>
        <Predicate xsi:type="svc:Type_predicate"><Type_name>Numerical_value</Type_name></Predicate>
        <Predicate xsi:type="ext:Less_predicate">
          <Attribute_name>Value_component</Attribute_name>
          <Attribute_value>120</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Value_component">80</values>
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Property_value</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Value_name</Attribute_name>
          <Attribute_value>temperature limit</Attribute_value>
        </Predicate>
        <Predicate xsi:type="svc:Type_predicate"><Type_name>Numerical_value</Type_name></Predicate>
        <Predicate xsi:type="ext:Less_predicate">
          <Attribute_name>Value_component</Attribute_name>
          <Attribute_value>120</Attribute_value>
          <Inclusive>true</Inclusive>
        </Predicate>
      </First_step>
    </query>
    <values of="//Value_component">80, 120</values>
  </case>

  <case name="Greater_predicate">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Property_value</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Value_name</Attribute_name>
          <Attribute_value>temperature limit</Attribute_value>
        </Predicate>
        <Predicate xsi:type="svc:Type_predicate"><Type_name>Numerical_value</Type_name></Predicate>
        <Predicate xsi:type="ext:Greater_predicate">
          <Attribute_name>Value_component</Attribute_name>
          <Attribute_value>80</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Value_component">120</values>
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Property_value</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Value_name</Attribute_name>
          <Attribute_value>temperature limit</Attribute_value>
        </Predicate>
        <Predicate xsi:type="svc:Type_predicate"><Type_name>Numerical_value</Type_name></Predicate>
        <Predicate xsi:type="ext:Greater_predicate">
          <Attribute_name>Value_component</Attribute_name>
          <Attribute_value>80</Attribute_value>
          <Inclusive>true</Inclusive>
        </Predicate>
      </First_step>
    </query>
    <values of="//Value_component">80, 120</values>
  </case>

  <case name="Between_predicate on numbers">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Property_value</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Value_name</Attribute_name>
          <Attribute_value>temperature limit</Attribute_value>
        </Predicate>
        <Predicate xsi:type="svc:Type_predicate"><Type_name>Numerical_value</Type_name></Predicate>
        <Predicate xsi:type="ext:Between_predicate">
          <Attribute_name>Value_component</Attribute_name>
          <Lower_value>9</Lower_value>
          <Upper_value>100</Upper_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Value_component">80</values>
  </case>

  <case name="Between_predicate on dates">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Date_time</Role_name>
        <Predicate xsi:type="ext:Between_predicate">
          <Attribute_name>Date</Attribute_name>
          <Lower_value>2024-02-01</Lower_value>
          <Upper_value>2024-07-31</Upper_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Date_time/Date">2024-05-06, 2024-06-03</values>
  </case>

  <case name="Not_predicate">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Application_context</Role_name>
        <Predicate xsi:type="ext:Not_predicate">
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>Life_cycle_stage</Attribute_name>
            <Attribute_value>design</Attribute_value>
          </Predicate>
        </Predicate>
      </First_step>
    </query>
    <values of="//Application_context/Application_domain">process planning</values>
  </case>

  <case name="Sort_predicate keeps one page">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="ext:Sort_predicate">
          <Attribute_name>Id</Attribute_name>
          <Descending_order>true</Descending_order>
          <Start_index>1</Start_index>
          <Maximum_number>2</Maximum_number>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">STAND, TRAILER</values>
  </case>
</cases>
