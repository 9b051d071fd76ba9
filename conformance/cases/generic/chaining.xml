<!-- Location paths that follow each other, and recursion. -->
<cases point="Generic" section="3.7.6" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="a next path starts from the result">
    <query xsi:type="svc:Location_path">
      <Next_query xsi:type="svc:Location_path">
        <First_step><Role_name>Item_version</Role_name></First_step>
      </Next_query>
      <First_step>
        <Role_name>Item</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>SPOKE</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Item/Id">SPOKE</values>
    <values of="//Item_version/Id">A, B</values>
  </case>

  <case name="one level">
    <query xsi:type="svc:Location_path">
      <Next_query xsi:type="svc:Location_path">
        <Maximum_recursion_number>1</Maximum_recursion_number>
        <First_step>
          <Role_name>Product_structure_relationship</Role_name>
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>Relation_type</Attribute_name>
            <Attribute_value>decomposition</Attribute_value>
          </Predicate>
          <Next_step><Role_name>Related</Role_name></Next_step>
        </First_step>
      </Next_query>
      <First_step>
        <Role_name>Complex_product</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>DRIVE</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Complex_product/Id">DRIVE, DRIVE, MOTOR</values>
  </case>

  <case name="two levels">
    <query xsi:type="svc:Location_path">
      <Next_query xsi:type="svc:Location_path">
        <Maximum_recursion_number>2</Maximum_recursion_number>
        <First_step>
          <Role_name>Product_structure_relationship</Role_name>
          <Predicate xsi:type="svc:Attribute_predicate">
            <Attribute_name>Relation_type</Attribute_name>
            <Attribute_value>decomposition</Attribute_value>
          </Predicate>
          <Next_step><Role_name>Related</Role_name></Next_step>
        </First_step>
      </Next_query>
      <First_step>
        <Role_name>Complex_product</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>DRIVE</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Complex_product/Id">DRIVE, DRIVE, MOTOR, SENSOR</values>
  </case>

  <case name="an endless recursion ends where nothing is new">
    <query xsi:type="svc:Location_path">
      <Next_query xsi:type="svc:Location_path">
        <Maximum_recursion_number>-1</Maximum_recursion_number>
        <First_step>
          <Role_name>Product_structure_relationship</Role_name>
          <Next_step>
            <Role_name>Related</Role_name>
            <Next_step>
              <Role_name>Related</Role_name>
              <Role_declarating_type_name>Product_structure_relationship</Role_declarating_type_name>
              <Inverse>true</Inverse>
            </Next_step>
          </Next_step>
        </First_step>
      </Next_query>
      <First_step>
        <Role_name>Complex_product</Role_name>
        <Predicate xsi:type="svc:Attribute_predicate">
          <Attribute_name>Id</Attribute_name>
          <Attribute_value>DRIVE</Attribute_value>
        </Predicate>
      </First_step>
    </query>
    <values of="//Complex_product/Id">DRIVE, DRIVE, MOTOR, PROPEL, SENSOR</values>
  </case>
</cases>
