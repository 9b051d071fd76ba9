<!-- Location_path: steps along roles. -->
<cases point="Generic" section="3.9" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="a first step names a role of the container">
    <query xsi:type="svc:Location_path">
      <First_step><Role_name>Application_context</Role_name></First_step>
    </query>
    <values of="//Application_context/Application_domain">electrical design, mechanical design, process planning</values>
    <values of="//Item/Id"/>
  </case>

  <case name="a step to children">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>SPOKE</Attribute_value>
        </Predicate>
        <Next_step><Role_name>Item_version</Role_name></Next_step>
      </First_step>
    </query>
    <values of="//Item_version/Id">A, B</values>
  </case>

  <case name="a step along a reference">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>BIKE</Attribute_value>
        </Predicate>
        <Next_step>
          <Role_name>Item_version</Role_name>
          <Next_step>
            <Role_name>Design_discipline_item_definition</Role_name>
            <Next_step><Role_name>Additional_context</Role_name></Next_step>
          </Next_step>
        </Next_step>
      </First_step>
    </query>
    <values of="id(//Additional_context)/Application_domain">electrical design</values>
  </case>

  <case name="the result is the union of all steps">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>STAND</Attribute_value>
        </Predicate>
        <Next_step><Role_name>Document_assignment</Role_name></Next_step>
      </First_step>
    </query>
    <values of="//Item/Id">STAND</values>
  </case>

  <case name="steps branch">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>6001</Attribute_value>
        </Predicate>
        <Next_step>
          <Role_name>Document_assignment</Role_name>
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>Role</Attribute_name>
            <Attribute_value>description</Attribute_value>
          </Predicate>
        </Next_step>
        <Next_step><Role_name>Alias_identification</Role_name></Next_step>
      </First_step>
    </query>
    <values of="//Document/Document_id">DS-6001</values>
    <values of="//Alias_id">BRG-12</values>
  </case>

  <case name="an inverse step goes to the holders of a reference">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>STAND</Attribute_value>
        </Predicate>
        <Next_step>
          <Role_name>Associated_item</Role_name>
          <Role_declarating_type_name>Specific_item_classification</Role_declarating_type_name>
          <Inverse>true</Inverse>
        </Next_step>
      </First_step>
    </query>
    <values of="//Classification_name">tool</values>
  </case>

  <case name="the declaring type tells roles of one name apart">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>BIKE</Attribute_value>
        </Predicate>
        <Next_step>
          <Role_name>Item_version</Role_name>
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>Id</Attribute_name>
            <Attribute_value>B</Attribute_value>
          </Predicate>
          <Next_step>
            <Role_name>Is_applied_to</Role_name>
            <Role_declarating_type_name>Approval</Role_declarating_type_name>
            <Inverse>true</Inverse>
          </Next_step>
        </Next_step>
      </First_step>
    </query>
    <values of="//Approval/Level">prototype, series</values>
    <lacks>//Date_time_assignment | //Person_organization_assignment</lacks>
  </case>

  <case name="a step without a role filters all objects">
    <query xsi:type="svc:Location_path">
      <First_step>
        <Predicate xsi:type="svc:Type_predicate"><Type_name>Quantified_instance</Type_name></Predicate>
      </First_step>
    </query>
    <values of="//Item_instance/Id">bearings, spokes</values>
  </case>
</cases>
